"""What is checked across rows, tables and files."""
