"""Why a station's verification is not a pass, and its warnings."""

EN = {
    "inspection_not_made": "The visual inspection has no finding: set inspection.passed.",
    "inspection_failed": "The station did not pass the visual inspection.",
    "trial_not_made": "The trial operation has no finding: set trial.passed.",
    "trial_failed": "The station did not pass the trial operation.",
    "no_software_listed": "No software is listed: add [[software]] for the computer and the workstation.",
    "software_name_differs": "{device}: the software is {found}; the approved one is {approved}.",
    "software_version_differs": "{device}: the version is {found}; the approved one is {approved}.",
    "software_checksum_differs": "{device}: the checksum is {found}; the approved one is {approved}.",
    "software_algorithm_differs": "{device}: the algorithm is {found}; the approved one is {approved}.",
    "no_components_listed": "No components are listed: add [[components]] with their certificates.",
    "no_certificate": "{component}: no certificate, or no date until which it holds.",
    "certificate_expired": "{component}: the certificate held only until {date}.",
    "certificate_too_new": "{component}: the certificate was issued on {date}, after this verification.",
    "channel_fail": "Channel {channel}: the error is outside its limits.",
    "channel_repeat": "Channel {channel}: the measurements must be repeated.",
    "channel_incomplete": "Channel {channel}: there are too few measurements.",
    "channel_by_none": (
        "Channel {channel} is not verified: name its proving, its check or its components, "
        "or list the other channels in station.only."
    ),
    "channel_by_components": "Channel {channel} is to be verified by components, and none names it.",
    "no_flow_channel": (
        "No channel gives a range of flow: name a proving, or give flow_min and flow_max "
        "for a channel verified by its components."
    ),
    "flow_range_outside": "The channels' range of flow lies outside the approved one, {least} to {most}.",
    "gross_mass_error_over": "The error of gross mass, {delta} %, is outside ±{limit} %.",
    "no_net_mass_check": (
        "The error of net mass is not found: set net_mass.check, "
        "or net_mass.applies = false if the station does not measure it."
    ),
    "no_approved_range": "The type description's range of flow is not given, so the range is not held to it.",
    "channel_simulated": "Channel {channel}: the proving was simulated.",
    "channel_changed": "Channel {channel}: the proving's files have changed since they were pulled.",
    "channel_other_meter": "Channel {channel}: the proving is of meter {found}, the channel has {expected}.",
}

RU = {
    "inspection_not_made": "Результат внешнего осмотра не указан.",
    "inspection_failed": "Результат внешнего осмотра отрицательный.",
    "trial_not_made": "Результат опробования не указан.",
    "trial_failed": "Результат опробования отрицательный.",
    "no_software_listed": "Идентификационные данные ПО не указаны.",
    "software_name_differs": "{device}: наименование ПО {found}, в описании типа {approved}.",
    "software_version_differs": "{device}: номер версии ПО {found}, в описании типа {approved}.",
    "software_checksum_differs": "{device}: цифровой идентификатор ПО {found}, в описании типа {approved}.",
    "software_algorithm_differs": "{device}: алгоритм идентификатора {found}, в описании типа {approved}.",
    "no_components_listed": "Измерительные компоненты не указаны.",
    "no_certificate": "{component}: нет свидетельства о поверке или срока его действия.",
    "certificate_expired": "{component}: свидетельство о поверке действовало по {date}.",
    "certificate_too_new": "{component}: свидетельство выдано {date}, позже даты этой поверки.",
    "channel_fail": "ИК № {channel}: погрешность выходит за допускаемые пределы.",
    "channel_repeat": "ИК № {channel}: измерения нужно повторить.",
    "channel_incomplete": "ИК № {channel}: измерений недостаточно.",
    "channel_by_none": "ИК № {channel}: метрологические характеристики не определены.",
    "channel_by_components": "ИК № {channel}: для поэлементного способа не указан ни один компонент.",
    "no_flow_channel": "Ни для одного ИК не определён диапазон расхода.",
    "flow_range_outside": "Диапазон расхода ИК лежит вне диапазона из описания типа, от {least} до {most}.",
    "gross_mass_error_over": "Погрешность массы брутто {delta} % выходит за пределы ±{limit} %.",
    "no_net_mass_check": "Погрешность массы нетто не определена.",
    "no_approved_range": "Диапазон расхода из описания типа не указан и не учтён.",
    "channel_simulated": "ИК № {channel}: измерения выполнены на имитаторе.",
    "channel_changed": "ИК № {channel}: файлы измерений изменены после чтения из платы.",
    "channel_other_meter": "ИК № {channel}: измерения относятся к прибору {found}, в ИК указан {expected}.",
}
