"""Reads back what a plot draws."""

from antxr import plots


def axes_of(plot, **options):
    return plots.matplotlib_figure(plot, **options).axes


def line(axes, label):
    """The x and y of the one line or set of dots whose label starts so, in the axes' units."""
    (found,) = [each for each in axes.lines if each.get_label().startswith(label)]
    return found.get_xdata(), found.get_ydata()


def layers(plot, kind, label=None):
    return [each for each in plot.traverse(specs=[kind]) if label in (None, each.label)]


def words(figure):
    """The title, the note and the legend."""
    legend = [text.get_text() for each in figure.legends for text in each.get_texts()]
    return " ".join([figure.get_suptitle(), figure.get_supxlabel(), *legend]).replace("\n", " ")
