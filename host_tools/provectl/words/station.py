"""Why a station's verification is not a pass, and its warnings."""

from .translation import on_demand, translated

EN = {
    "inspection_not_made": "The visual inspection has no finding: set inspection.passed.",
    "inspection_failed": (
        "The station did not pass the visual inspection. Remedy what was found, and verify it anew."
    ),
    "trial_not_made": "The trial operation has no finding: set trial.passed.",
    "trial_failed": (
        "The station did not pass the trial operation. Remedy what was found, and verify it anew."
    ),
    "no_software_listed": "No software is listed: add [[software]] for the computer and the workstation.",
    "software_name_differs": (
        "{device}: the software is {found}; the approved one is {approved}. Check the entry, or restore the "
        "approved software."
    ),
    "software_version_differs": (
        "{device}: the version is {found}; the approved one is {approved}. Check the entry, or restore the "
        "approved software."
    ),
    "software_checksum_differs": (
        "{device}: the checksum is {found}; the approved one is {approved}. Check the entry, or restore the "
        "approved software."
    ),
    "software_algorithm_differs": (
        "{device}: the algorithm is {found}; the approved one is {approved}. Check the entry, or restore the"
        " approved software."
    ),
    "no_components_listed": "No components are listed: add [[components]] with their certificates.",
    "no_certificate": (
        "{component}: no certificate, or no date until which it holds. Enter both, or have it verified."
    ),
    "certificate_expired": (
        "{component}: the certificate held only until {date}. Have it verified, or enter the new one."
    ),
    "certificate_too_new": (
        "{component}: the certificate was issued on {date}, after this verification. Enter the one that held"
        " on that day, or correct the date."
    ),
    "channel_fail": (
        "Channel {channel}: the error is outside its limits. Adjust or repair the channel, and measure it "
        "again."
    ),
    "channel_repeat": (
        "Channel {channel}: the measurements must be repeated. Follow the reasons in its own result."
    ),
    "channel_incomplete": (
        "Channel {channel}: the measurements do not yet meet the procedure. Follow the reasons in its own "
        "result."
    ),
    "channel_by_none": (
        "Channel {channel} is not verified: name its proving, its check or its components, or list the other"
        " channels in station.only."
    ),
    "channel_by_components": (
        "Channel {channel} is to be verified by components, and none names it. List it in their `channels`."
    ),
    "no_flow_channel": (
        "No channel gives a range of flow: name a proving, or give flow_min and flow_max for a channel "
        "verified by its components."
    ),
    "flow_range_outside": (
        "The channels' range of flow lies outside the approved one, {least} to {most}. Prove the meters "
        "within it."
    ),
    "gross_mass_error_over": (
        "The error of gross mass, {delta} %, is outside ±{limit} %. Remedy the cause, and verify the station"
        " anew."
    ),
    "no_net_mass_check": (
        "The error of net mass is not found: set net_mass.check, or net_mass.applies = false if the station "
        "does not measure it."
    ),
    "no_approved_range": "The type description's range of flow is not given, so the range is not held to it.",
    "station_rehearsed": "This verification is a rehearsal.",
    "channel_simulated": "Channel {channel}: the proving was simulated.",
    "channel_changed": "Channel {channel}: the proving's files have changed since they were pulled.",
    "channel_other_meter": (
        "Channel {channel}: the measurements are of instrument {found}, the channel has {expected}. Name "
        "this instrument's own files, or correct the serial number."
    ),
    "channel_too_old": (
        "Channel {channel} was measured on {date}, over 12 months before this verification. Measure it again."
    ),
    "channel_too_new": (
        "Channel {channel} was measured on {date}, after the date of this verification. Correct the date "
        "that is wrong."
    ),
    "channel_not_recent": (
        "Channel {channel} was measured on {date}, over {days} days before this verification. Its own 12 "
        "months run from that day."
    ),
    "channel_undated": (
        "Channel {channel}: the measurements have no date, so their age was not judged. Set protocol.date in"
        " their own file."
    ),
    "channel_date_unread": (
        "Channel {channel}: the date “{date}” names no one day, so the age of the measurements was not "
        "judged. Write it as 20.12.2026."
    ),
    "channel_date_differs": (
        "Channel {channel}: the site file is dated {found}, but the runs were made on {date}, and that date "
        "was used. Correct the site file."
    ),
    "channel_open": (
        "Channel {channel}: the proving is still open. Close it with `provectl finish`, and pull it again."
    ),
    "channel_recorded_no_pass": (
        "Channel {channel}: the files give a pass, but the board closed this proving without one. Prove the "
        "meter again."
    ),
    "channel_other_check": (
        "Channel {channel}: the check is headed as that of channel {found}. Name this channel's own check."
    ),
    "channel_copied": (
        "Channel {channel} has the same measurements as channel {other}. Give each channel its own."
    ),
    "channel_same_meter": (
        "Channel {channel} has the same meter as channel {other}, {found}. List each meter once, or correct "
        "the serial number."
    ),
    "channel_other_liquid": (
        "Channel {channel} was computed for another liquid ({kind}) than the station's. Correct the one that"
        " is wrong."
    ),
    "channel_beyond_range": (
        "Channel {channel}: its range of flow reaches beyond the type description's. The verification holds "
        "only within that."
    ),
    "channel_wider_span": (
        "Channel {channel}: the check's span_max is over the top of the channel's range, {limit}, which "
        "understates the reduced error. Make them agree."
    ),
    "channel_coarse_thermometer": (
        "Channel {channel}: the error, {delta} °C, is over the {limit} °C that a proving by МП 1267-14-2021 "
        "needs. Check the limit against the type description."
    ),
    "no_density_channel": (
        "The meters measure volume, and no density channel is verified. Add a channel with a density check, "
        "or one with by_components and density = true."
    ),
    "net_mass_date": (
        "The check of net mass is dated {date}, outside the 12 months up to this verification. Make it anew,"
        " or correct the date."
    ),
    "net_mass_under_rated": (
        "The check of net mass takes a gross error under {limit} %. The procedure takes the meter's "
        "permitted error there: check gross_error."
    ),
    "channel_temperature_outside": (
        "Channel {channel}: the liquid's temperature was {delta} °C, beyond the type description's {limit} "
        "°C. Measure again within its range."
    ),
    "channel_pressure_outside": (
        "Channel {channel}: the liquid's pressure was {delta} MPa, beyond the type description's {limit} "
        "MPa. Measure again within its range."
    ),
    "channel_density_outside": (
        "Channel {channel}: the liquid's density was {delta} kg/m³, beyond the type description's {limit} "
        "kg/m³. Measure again within its range."
    ),
    "channel_viscosity_outside": (
        "Channel {channel}: the liquid's viscosity was {delta} mm²/s, beyond the type description's {limit} "
        "mm²/s. Measure again within its range."
    ),
    "channel_standard_expired": (
        "Channel {channel}: the certificate of “{name}” ran out on {until}, and the proving is taken as of "
        "{date}. Give the proving its own date as protocol.date, or prove again with a verified standard."
    ),
    "net_mass_not_recent": (
        "The check of net mass is dated {date}, over {days} days before this verification. Make sure that "
        "its figures still hold."
    ),
    "channel_other_settings": (
        "Channel {channel} was proved with the settings {found}, and channel {other} on the same board with "
        "{expected}: its lines were changed in between. `provectl log` shows how."
    ),
    "channel_failed_since": (
        "Channel {channel} rests on proving {own}, but its meter has since failed proving {number}. Name "
        "the latest proving, or prove the meter again."
    ),
    "channel_proved_since": (
        "Channel {channel} rests on proving {own}, but its meter has a later one, {number}. Make sure that "
        "the earlier result is the one meant."
    ),
    "channel_check_failed_since": (
        "Channel {channel} rests on proving {own}, but its meter has since failed routine check {number}. "
        "Find the cause before you sign."
    ),
    "channel_other_line": (
        "Channel {channel} is named “{name}”, but its proving was made on line {found}. Make sure that the "
        "files are this channel's own."
    ),
    "channel_no_serial": (
        "Channel {channel}: the proving names no serial number, so nothing ties it to this meter. Set "
        "meter.serial: with `provectl amend` for a pulled proving, else in its site file."
    ),
}

__getattr__ = on_demand(RU=lambda: translated(EN, "ru"))
