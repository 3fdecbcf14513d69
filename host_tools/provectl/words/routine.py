"""Why a routine check is refused or does not pass, and its warnings."""

EN = {
    "missing_for_check": "{key}: missing, and a routine check needs it",
    "missing_installed": "{key}: missing, and a routine check needs the factor that the flow computer uses "
    "now. Give it, or meter.installed_points",
    "bad_control_serial": "{key}: found {found}, the meter's own serial number; a meter cannot be checked "
    "against itself",
    "bad_control_role": "{key}: found control; the control meter itself is checked against the prover",
    "check_open": "routine check {number} is still open: go on with `provectl prove --routine`, or close it "
    "with `provectl finish`",
    "proving_not_check": "proving {number} is still open, and takes no runs of a check: go on with "
    "`provectl prove`, or close it with `provectl finish`",
    "check_of_another_day": "routine check {number} is still open, and its runs are not today's: close it "
    "with `provectl finish`, and make a new one",
    "check_point_made": "point {point} of the open check has its runs already: close the check with "
    "`provectl finish` before making a new one",
    "check_not_repeated": "a point of a routine check is not repeated: close the check with "
    "`provectl finish`, and make another",
    "check_other_reference": "routine check {number} was begun against another reference: keep to that "
    "one, or close the check with `provectl finish`",
    "run_other_reference": "point {point}, run {run}: found another reference than in the other runs, "
    "expected either the prover or the control meter in all of them",
    "deviation_over_limit": "Point {point}: the deviation is {deviation} %, over the limit of {limit} %. "
    "The meter goes to an unscheduled verification.",
    "check_too_few_runs": "Point {point}: counted runs: {n}; the check needs {least}. Make more runs.",
    "check_picked": "Point {point}: with the runs that were struck out the deviation is {deviation} %, over "
    "the limit of {limit} %. A check allows one such run, and only if it lies more than that limit from "
    "the others. Find the cause, and make a new check.",
    "standard_out_of_date": "The certificate of “{name}” ran out on {until}, before the check's date. "
    "Check both dates, or have the standard verified, and make a new check.",
    "check_no_runs": "No run counts. Make runs.",
    "check_one_signal": "In every run the meter and the control meter gave the same count, as if one signal "
    "reached both inputs. Check the wiring, and make a new check.",
    "check_counts_equal": "In every run the meter and the control meter have the same count. Make sure that "
    "one column is not a copy of the other.",
    "check_struck": "Point {point}, run {run} was struck out by a person; its deviation is {deviation} %, "
    "and the limit {limit} %. Make sure that the reason holds.",
    "check_struck_without_values": "Point {point}, run {run} was struck out by a person, and gives no "
    "deviation. Make sure that the reason holds.",
    "check_strikes_unjudged": "Runs struck out that have a count and give no deviation: {n}. A check allows "
    "one. Fill in their readings, or make a new check.",
    "check_points_lacking": "These points of plan.routine_flows were not made: {points}.",
    "check_scatter": "Point {point}: S is {s} %, over the {limit} % that a proving allows. The runs' errors "
    "may have cancelled in the mean.",
    "check_flow_strays": "Point {point}: the flow in run {run} is {shift} % from the point's mean; a proving "
    "allows {limit} %.",
    "check_limit_wide": "The limit of the check, {limit} %, is wider than the meter's limit of error, "
    "{error} %. Hold routine.limit against the document.",
    "check_reference_poor": "The reference's error, {error} %, is greater than the limit of the check, "
    "{limit} %.",
    "check_applied_in_assumed": "The installed MF, {installed}, was taken to be in the meter. If the flow "
    "computer applies it, the deviation is {deviation} %. Say which with meter.applied_in.",
    "check_applied_in_doubtful": "With the installed MF, {installed}, applied in the other place, the "
    "deviation would be only {deviation} %. Make sure of meter.applied_in.",
    "check_shared_sensors": "By [sensors], the prover's temperature and pressure were used in a check "
    "against the control meter. Make sure that the oil flowed past those sensors.",
    "check_factor_not_updated": "The installed factor in the site file is still the one from before this "
    "meter's last verification. If the flow computer was given the new one, this deviation is wrong.",
    "check_failed_before": "This meter has had a check that it did not pass, and no verification since. A "
    "later check does not undo that.",
    "check_undated": "The board's clock was not set, so the check has no date, and the certificates were not "
    "checked for its day. Write the date in by hand, and check them.",
    "check_no_date": "The check has no date that can be read, so the certificates were not checked. Give it "
    "as protocol.date, such as 31.05.2027.",
    "check_no_document": "The document that the check follows is not named. Give it as routine.document.",
    "check_still_open": "The check is still open on the board, and its result may change. Close it with "
    "`provectl finish`, and pull it again.",
    "density_difference_over": "Measurement {measurement}: the difference, {delta} kg/m³, is outside "
    "±{limit} kg/m³. Clean the densitometer and check it again, or have it verified.",
    "densities_equal": "In every measurement the two densities are the same to the last digit. Make sure "
    "that one is not a copy of the other.",
    "reference_undated": "The reference's certificate is not given, so its date was not checked. Give it as "
    "standard.valid_until.",
    "portions_apart": "Measurement {measurement}: at 15 °C the two portions differ by {delta} kg/m³, more "
    "than the method's error, {limit} kg/m³. Check the readings.",
    "check_of_a_proving": "These runs were recorded as proving {number}, and not as a check.",
}
