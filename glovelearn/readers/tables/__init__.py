"""The one table reader: from bytes, workbooks, records and arrays to named columns."""
