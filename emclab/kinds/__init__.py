"""The kinds of test. Each declares its document, rule, entry fields and presentation once."""
