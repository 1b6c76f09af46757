"""The words of a manual, which its writer and its reader share."""

# Each sheet is known by the first cell of its first labelled row, so its tab may be renamed.
MODELS = {
    "Model": "name",
    "Base rate": "base",
    "Rates are": "rates",
    "Link": "link",
    "Scale": "scale",
    "Shift": "shift",
    "Floor": "floor",
    "Ceiling": "ceiling",
    "Prices only where": "segment",
}
COVERAGES = {
    "Coverage": "name",
    "Fixed expense": "fixed_expense",
    "Variable expense": "variable_expense",
    "Profit": "profit",
    "Minimum premium": "minimum_premium",
    "Tax": "tax",
    "Held where": "holds",
    "Times the sum insured": "sum_insured",
}
RULES = ("Rule", "Value", "Applies to")

# The rules that may have many rows.
MULTIPLIES = "Pure premium is multiplied by"
ADJUSTS = "Loaded premium is multiplied by"
REFERS = "Refer: "
COLUMN = "Reads the column"

# The rules that have one row, with the field of each.
TARIFF_RULES = {"Round to": "round_to", "Base adjustment": "base_adjustment"}
TERM_RULES = {
    "Term in years": "years",
    "Term starts": "start",
    "Term ends": "end",
    "End date is covered": "end_is_covered",
}
CAP_RULES = {
    "Caps compare with": "previous",
    "Caps apply where": "renewal",
    "Greatest rise": "max_rise",
    "Greatest fall": "max_fall",
}

FACTOR = {
    "Factor": "name",
    "Reads": "expr",
    "Kind": "kind",
    "Base level": "base",
    "No effect at": "centre",
    "Missing values are": "missing",
    "Unknown values are": "unknown",
}
USED_BY = "Used by"
LEVEL, FROM, BELOW = "Level", "From", "Below"
PER_UNIT = "per unit"
MEMBERS = ("Value", "Belongs to level")

GRID, GRID_MODEL, GRID_ACROSS = "Grid of", "In model", "Across"

RELATIVITY, COEFFICIENT = "relativity", "coefficient"
# The column by which an exported table of rates knows the tariff that has its rules.
FINGERPRINT = "fingerprint"


def unit(link: str, shift: float) -> str:
    """What a manual's numbers are. Relativities multiply only under a plain log link."""
    return RELATIVITY if link == "log" and not shift else COEFFICIENT
