"""Show results in a terminal or a notebook."""

from abc import ABC, abstractmethod

from .document import Document


class Displayed(ABC):
    """Results that are shown as their document. Each renderer is imported on first use."""

    @abstractmethod
    def document(self) -> Document: ...

    def __str__(self) -> str:
        from .terminal import as_text

        return as_text(self.document())

    __repr__ = __str__

    def _repr_markdown_(self) -> str:
        from .markdown import as_markdown

        return as_markdown(self.document())
