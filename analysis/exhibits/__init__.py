"""Each paper's tables, figures and computed findings, a folder to a paper. No paper imports another."""
