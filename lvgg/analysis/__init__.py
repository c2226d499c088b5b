"""From a user's file to the record that a report is written from."""
