"""The algorithms' colours, which figures and MLflow share."""

# Okabe and Ito's colours, then Tol's. No twenty colours can be told apart, so markers and dashes differ too.
_COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#332288",
    "#882255",
    "#999933",
    "#000000",
    "#44AA99",
    "#AA4499",
    "#117733",
    "#CC6677",
    "#6699CC",
    "#997700",
    "#004488",
    "#EE3377",
    "#777777",
    "#663333",
)


def colour_at(place: int) -> str:
    """For the algorithm at this place in the sweep."""
    return _COLOURS[place % len(_COLOURS)]
