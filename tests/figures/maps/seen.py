"""What a drawn map shows."""

from matplotlib.text import Text


def by_gid(figure, gid):
    return figure.findobj(lambda artist: artist.get_gid() == gid)


def names_on(figure):
    """Each name on the map, with its left, bottom, right and top in inches."""
    return {one.words: one.edges for names in by_gid(figure, "names") for one in names.labels}


def words_on(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())
