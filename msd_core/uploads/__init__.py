"""What uploaded files are, and what must be asked about them before they become data."""
