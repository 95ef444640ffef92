"""How a config names its record files, and maps their columns and codes."""

from typing import Annotated, Any

from pydantic import model_validator

from isofile.reading.configs.schema import Reads, TableFile, Text, setting


class FileNames(Reads):
    def __str__(self) -> str:
        return "a file's name, a pattern such as claims-*.csv, or a list of them"

    def _validate(self, value: Any) -> Any:
        names = value if isinstance(value, list) else [value]
        if not names or not all(name and isinstance(name, str) for name in names):
            raise ValueError(f"must be {self}")
        return value


class RecordFile(TableFile):
    """Where records are. The file's name, a pattern or a list of them will do alone."""

    file: Annotated[str | list[str], FileNames()] = setting("From the inputs folder.")  # type: ignore[assignment]
    sheet: Text | None = setting("The sheet of a workbook, or a pattern such as '20*' for several.", None)
    columns: dict[str, Text] = setting("The file's own heading for each of isofile's columns.", {})
    column_table: TableFile | None = setting("The same as a table, with the columns `column` and `heading`.", None)
    ignore: list[Text] = setting("Headings of columns that are not to be read, nor reported as unread.", [])
    constants: dict[str, Text] = setting("The value in every row, for each column that the file lacks.", {})
    codes: dict[str, dict[str, Text]] = setting("By column: the code that each of the file's own codes means.", {})
    code_tables: dict[str, TableFile] = setting(
        "The same as a table for each column, with the file's codes in one column and isofile's in another.", {}
    )

    @model_validator(mode="before")
    @classmethod
    def _names_alone(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, list) else data

    @property
    def names(self) -> list[str]:
        return [self.file] if isinstance(self.file, str) else self.file
