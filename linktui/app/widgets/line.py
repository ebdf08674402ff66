"""Text that is never read as markup."""

from textual.content import Content
from textual.widgets import Static

from linktui.app.wording import plain


class Line(Static):
    """Has the class `-empty` while it says nothing."""

    def __init__(
        self, text: str | Content = "", *, id: str | None = None, classes: str | None = None
    ) -> None:
        self.text = text if isinstance(text, Content) else plain(text)
        super().__init__(self.text, id=id, classes=classes, markup=False)
        self.set_class(not self.text, "-empty")

    def show(self, text: str | Content) -> None:
        text = text if isinstance(text, Content) else plain(text)
        if not text.is_same(self.text):
            self.text = text
            self.set_class(not text, "-empty")
            # A line of fixed size changes at every frame without moving anything else.
            self.update(text, layout=not self.has_class("fixed"))
