"""The book's look: Okabe and Ito's colour-blind-safe palette on a quiet grid."""

INK = "#222222"
GREY = "#8a8a8a"

#: Colours with one meaning throughout the book.
COLOURS = {"hatchery": "#E69F00", "natural": "#0072B2", "total": INK}

#: For every other distinction. It leaves out the two origins' colours.
PALETTE = ["#009E73", "#D55E00", "#CC79A7", "#56B4E9", INK, GREY, "#B8A900"]


def use_theme() -> None:
    """Apply the theme to every later figure."""
    import seaborn as sns

    sns.set_theme(
        context="notebook",
        style="whitegrid",
        palette=PALETTE,
        font="DejaVu Sans",
        font_scale=0.85,
        rc={
            "axes.edgecolor": "#bbbbbb",
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titleweight": "bold",
            "figure.constrained_layout.use": True,
            "figure.figsize": (8, 3.6),
            "grid.color": "#ececec",
            "legend.frameon": False,
            "lines.markersize": 4.5,
        },
    )
