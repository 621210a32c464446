"""Each kind of thing that the arm keeps clear of, behind the one interface of `source`."""
