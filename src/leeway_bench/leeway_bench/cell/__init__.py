"""`leeway bench cell`: markers, gaze filters and schedules."""
