"""How a config names its record files, and maps their columns and codes."""

from isofile.reading.configs.schema import TableFile, Text, setting


class RecordFile(TableFile):
    """Where records are. The file's name alone will do."""

    columns: dict[str, Text] = setting("The file's own heading for each of isofile's columns.", {})
    codes: dict[str, dict[str, Text]] = setting("By column: the code that each of the file's own codes means.", {})
