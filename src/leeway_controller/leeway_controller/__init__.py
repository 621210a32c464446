"""The task-priority controller, its safety stage and its action server."""
