"""The searches. They know nothing of files, pandas or plots. Start with `plain`."""
