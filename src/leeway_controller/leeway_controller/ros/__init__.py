"""The controller's node and the watchdog's. They only convert, call and publish."""
