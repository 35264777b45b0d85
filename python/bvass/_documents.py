"""Pictures and pages, as strings that a notebook shows."""

import html


class Svg(str):
    """The text of an SVG picture. A notebook shows the picture."""

    def _repr_svg_(self) -> str:
        return str(self)


class Html(str):
    """The text of a self-contained HTML page. A notebook shows the page. Save it as UTF-8."""

    def _repr_html_(self) -> str:
        # In a frame, the page's style and script cannot touch the notebook.
        return (
            f'<div><iframe sandbox="allow-scripts" srcdoc="{html.escape(self)}" '
            'title="bvass report" style="width: 100%; height: 50em; border: none"></iframe></div>'
        )
