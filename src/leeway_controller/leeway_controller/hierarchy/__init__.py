"""The first stage of a tick: tasks, and the law that turns them into the motion that the arm would like."""
