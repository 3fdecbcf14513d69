"""Why a pass was rejected, why a run cannot start, and why the board refuses a command."""

_REJECTIONS = {
    "no_first_detector": "the first detector did not fire: check the launch and the detector",
    "no_second_detector": "the second detector did not fire in time",
    "detectors_out_of_order": "the detectors fired in the wrong order: check which is wired where",
    "detector_bounce": "a detector fired twice in one trip: if it bounces, raise capture.blanking_ms; "
    "if one contact was a spike, raise capture.min_hit_us",
    "detector_active": "det{detector} is active when it should rest: if it is wired the other way up, add it "
    "to wiring.inverted or take it out; if the displacer stands on it, send that home",
    "pulses_stopped": "the pulses on {input} stopped, or some were missing",
    "pulse_noise": "{extra} extra pulse(s) on {input}: check its cable and screen",
    "pulse_mismatch": "the meter's two pulse trains disagree: {missing} missing, {extra} extra",
    "too_few_pulses": "fewer than two pulses came while the gate was open",
    "unsteady_flow": "the flow on {input} left its mean by {percent} %; the limit is 2.5 %. If the flow "
    "was steady and the meter turns unevenly, set capture.turn_pulses",
    "uneven_pulses": "the pulses on {input} come in bursts, with gaps of up to {gap_ms} ms: if the meter "
    'sends them so, set capture.pulses = "uneven"; if not, its line loses pulses',
    "reverse_flow": "the train on {leading} did not lead, as capture.leading_train says it must: the flow "
    "was in reverse, or the two trains are swapped",
    "temperature_drift": "{reading} moved by more than 0.2 °C",
    "reading_missing": "{reading} is missing: {cause}",
    "reading_stale": "{reading} is stale: the flow computer has stopped sending it",
    "reading_impossible": "{reading}: found {found}, expected {least} to {most}",
    "reading_refused": "{reading} is missing: the flow computer's last write of it was refused, "
    "for an impossible value of {cause}",
    "reading_swapped": "{reading} is refused: the flow computer's numbers come with their two words "
    "swapped; check {cause}",
    "reading_unconfirmed": "{reading} is held back: it could be a reading with its two words either way "
    "round; write the test value to confirm {cause}",
    "ring_overrun": "edges were lost: they came faster than the board could take them, or while it was busy",
    "seal_lost": "the valve's seal input was not active while the gate was open",
    "gate_timeout": "the preset was not reached within capture.max_pass_seconds",
    "passes_disagree": "one pass of the run counted {first} pulses and another {found}",
    "implausible_count": "{found} pulses where about {expected} were due: check meter.k_factor, "
    "the prover's volume and the detectors",
    "aborted": "aborted",
    "aborted_by_link": "aborted from a computer on the USB port",
    "aborted_by_modbus": "aborted by the flow computer, over Modbus",
}

_WARNINGS = {
    "detector_spike": "a contact on det{detector} was shorter than capture.min_hit_us, and was taken for a "
    "spike, not a hit: check the cable and its screen",
}

_BLOCKERS = {
    "no_pulses": "no pulses on {about}",
    "flow_settling": "the flow has not yet been steady for sequence.stable_seconds",
    "temperature_settling": "a temperature has not yet been steady for sequence.stable_seconds",
    "not_upstream": "the prover does not signal UPSTREAM steadily",
    "prover_returning": "the displacer is on its way to its chamber",
    "not_configured": "the board has no settings: give it a site file with `provectl config push`",
    "settings_differ": "the open proving or check was begun with other settings or code: "
    "run `provectl finish`",
    "heading_differs": "record {number} is open, and was begun for another station, line or protocol "
    "number: close it with `provectl finish`, or push its own site file again",
    "settings_half_set": "a change of settings broke off: push the site file again, or restart the board",
    "cause_no_converter": "its converter does not answer",
    "cause_loop_low": "its loop carries under 3.6 mA",
    "cause_loop_high": "its loop carries over 21 mA",
    "cause_typed": "it is typed once a run",
    "cause_modbus": "the flow computer has not sent it",
    "cause_floats": "modbus.word_order",
    "cause_integers": "modbus.integer_order (modbus.word_order is for floats only)",
    "cause_period": "the densitometer gives no pulses",
}

_ENDINGS = {
    "done": "done",
    "waited_too_long": "no run could start within sequence.wait_seconds: {last}",
    "too_many_rejections": "{n} passes in a row were rejected; the last: {last}",
    "point_failed": "point {point} scatters too much, and no single outlier explains it: "
    "find the cause, then repeat the point",
    "internal_error": "the firmware failed ({error}); its outputs are safe. Switch the board off and on",
}

_REFUSALS = {
    "sealed": "the board is sealed",
    "busy": "the board is making runs: wait, or stop it with `provectl abort`",
    "controlled_elsewhere": "the {owner} port controls these runs: `provectl abort` frees it",
    "recalculating": "the board is recalculating its result",
    "proving_open": "record {number} is open, and keeps its settings and firmware: "
    "close it with `provectl finish`",
    "no_result": "the board holds no proving made with its present settings",
    "point_full": "point {point} has {n} runs; a point takes {most} at most",
    "reference_not_ready": "{reference} must first be proved at point {point}, with S in its limit",
    "reference_has_served": "the meter's runs at point {point} rest on {reference}: repeat the point",
    "other_references": "the meter's runs at point {point} were made against {others}: use the same, "
    "or repeat the point",
    "no_such_run": "there is no run {run} of {subject} at point {point}",
    "already_struck": "run {run} of {subject} at point {point} is struck out already",
    "bad_reason": "a run is struck out with a reason, of {most} characters at most",
    "not_typed": "{reading} is not a reading that is typed or sent; those are: {choices}",
    "not_a_number": "{reading}: found {found}, expected a number",
    "command_not_cleared": "after power-on, an abort or a refusal, `command` must first be set to 0",
    "no_point": "a start needs a point, and `point` is 0",
    "no_session": "the board has restarted",
    "frame_too_long": "the request is longer than {most} bytes",
    "too_long": "the answer would be longer than {most} bytes",
    "wrong_level": "the board speaks link level {most}, not {found}: update its firmware",
    "unknown_command": "the board's firmware lacks command {found}: update it",
    "bad_request": "the request is not a JSON object",
}

_SITE = {
    "bad_size": "the settings take {found} bytes, expected {most} at most: shorten the texts",
    "role_unused": "{key}: found {found}, which this site does not use; expected one of: {choices}",
    "role_twice": "{key}: {found} has another input already; set that one (by default pulse1) to none",
    "role_unwired": "{key}: no pulse input has the role {role}",
    "channel_twice": "{key}: channel {found} is also that of {other}; give one of them another",
    "bad_span": "{key}: expected both low (at 4 mA) and high (at 20 mA), with low under high",
    "reading_unused": "{key}: this site does not use that reading; it uses: {choices}",
    "gate_too_long": "{key}: expected less than capture.max_pass_seconds ({most})",
    "only_compact_passes": "{key}: only a compact prover makes several passes a run",
    "one_line_by_hand": '{key}: expected "automatic": with both flags on one line, a board that only '
    "listens cannot tell a compact prover's pass from its return",
}

EN = _REJECTIONS | _WARNINGS | _BLOCKERS | _ENDINGS | _REFUSALS | _SITE
