"""Files to one form. All knowledge of formats lives here."""
