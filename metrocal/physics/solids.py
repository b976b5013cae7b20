"""Materials of weights and of vessels."""

# kg/m³, with the standard uncertainty, after OIML R 111-1
DENSITIES = {
    "stainless steel": (7950, 70),
    "carbon steel": (7700, 100),
    "iron": (7800, 100),
    "grey cast iron": (7100, 300),
    "white cast iron": (7700, 200),
    "brass": (8400, 85),
    "nickel silver": (8600, 85),
    "aluminium": (2700, 65),
    "platinum": (21400, 75),
}
# Cubic expansion, in 1e-6/K
EXPANSIONS = {
    "borosilicate 3.3": 10,
    "borosilicate 5.0": 15,
    "soda-lime": 25,
    "fused silica": 1.6,
    "polypropylene": 240,
    "stainless steel": 47.7,
    "PMP": 360,
    "PFA": 390,
}
