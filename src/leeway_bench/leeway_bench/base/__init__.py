"""`leeway bench base`: the mobile manipulator among walking people."""
