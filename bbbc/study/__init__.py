"""What the notebooks share: settings, stored runs, statistics, tables and figures."""
