//! The words from which the sample's companies and products are put together.

pub(super) const DISTRICTS: [&str; 10] = [
    "Harbour",
    "Northgate",
    "Riverside",
    "Old Town",
    "Summit",
    "Canal",
    "Lakeside",
    "Foundry",
    "Orchard",
    "Viaduct",
];

pub(super) const TRADES: [&str; 6] =
    ["Joinery", "Boatyard", "Roofing", "Engineering", "Cycle Works", "Shopfitting"];

/// Each with its country.
pub(super) const CITIES: [(&str, &str); 13] = [
    ("Aberdeen", "GB"),
    ("Malmö", "SE"),
    ("Rotterdam", "NL"),
    ("Cork", "IE"),
    ("Zürich", "CH"),
    ("Nantes", "FR"),
    ("Bremen", "DE"),
    ("Tromsø", "NO"),
    ("Bristol", "GB"),
    ("Liège", "BE"),
    ("Porto", "PT"),
    ("Tampere", "FI"),
    ("Málaga", "ES"),
];

/// The code, the description, and the price in cents and weight in grams of a box of size M4.
pub(super) const PARTS: [(&str, &str, u32, u32); 12] = [
    ("BOLT", "Hex bolt", 420, 260),
    ("NUTS", "Hex nut", 150, 80),
    ("LOCK", "Lock nut", 240, 100),
    ("WING", "Wing nut", 510, 210),
    ("WASH", "Flat washer", 90, 30),
    ("SPRG", "Spring washer", 120, 20),
    ("CAPS", "Socket cap screw", 640, 280),
    ("GRUB", "Grub screw", 380, 70),
    ("EYEB", "Eye bolt", 1650, 900),
    ("COAC", "Coach bolt", 560, 340),
    ("STUD", "Threaded stud", 730, 410),
    ("ANCH", "Sleeve anchor", 1280, 620),
];

/// Thread diameters in millimetres.
pub(super) const SIZES: [u32; 8] = [4, 5, 6, 8, 10, 12, 16, 20];
