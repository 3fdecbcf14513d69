"""What each key of the registry's file means, for messages and forms; and the warning of a starter's date."""

EN = {
    "starter_date": (
        "The date of the verification is still the starter's. Put in your own; if it is that very day, write "
        "it as 2026-01-01."
    ),
    "registry:kind": "Kind of verification: initial or periodic",
    "registry:modification": "Modification; if the type has none, say so",
    "registry:year": "Year of manufacture",
    "registry:inventory": "Inventory number, for a station with no serial number",
    "registry:cipher": "Code on the verifier's mark",
    "registry:sticker": "Sticker's number, of 11 digits",
    "registry:mark_in_passport": "Whether the mark is in the passport",
    "registry:mark_on_instrument": "Whether the mark is on the instrument",
    "registry:valid_until": "Last day of validity, if earlier than in 12 months",
    "registry:mieta": "Numbers of the instruments registered as standards",
    "registry:uve": "Numbers of the attested standards of a unit",
    "registry:mis": "Auxiliary instruments",
    "registry:method": "Method without standards",
    "registry:temperature": "Air temperature, with its unit",
    "registry:pressure": "Atmospheric pressure, with its unit",
    "registry:humidity": "Relative humidity, with its unit",
    "registry:other": "Other conditions",
    "registry:number": "Number of the certificate or notice",
    "registry:organisation": "Accredited body",
    "registry:accreditation": "Its number in the register of accredited bodies",
    "registry:head": "Name of the head of the department",
    "registry:head_position": "The head's position",
    "registry:record": "Number of the record in the federal registry",
    "registry:seals": "Seals that bear the mark",
    "registry:station.name": "The station's name",
    "registry:station.registry": "Type approval number",
    "registry:station.serial": "The station's serial number; or else registry.inventory",
    "registry:protocol.procedure": "The procedure's designation",
}
