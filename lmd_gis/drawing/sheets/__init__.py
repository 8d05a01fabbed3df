"""Drivers' sheets: laid out once, for a PDF, a preview or a printer."""
