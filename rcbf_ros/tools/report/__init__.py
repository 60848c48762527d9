"""What the tools leave behind: a self-contained HTML page, JUnit XML, and the look of figures."""
