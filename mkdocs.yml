# The manual as a site. `./leeway run mkdocs serve` shows it, and `./leeway run mkdocs build` writes it to site/.
site_name: Leeway
site_description: Keeps a whole robot arm clear of what it senses while the arm gets on with its job
strict: true
use_directory_urls: false

theme:
  name: mkdocs
  highlightjs: false  # It would come from another host.

plugins:
  - search

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to:
      - install.md
      - own-robot.md
      - checking.md
      - calibration.md
      - deploy.md
      - gazebo.md
      - network.md
      - streaming.md
      - picking.md
      - moveit.md
      - toolpaths.md
      - base.md
      - cell.md
      - viewing.md
      - troubleshooting.md
  - Reference:
      - commands.md
      - options.md
      - settings.md
      - interface.md
      - robots.md
      - mounts.md
      - scenes.md
      - tables.md
      - sensing.md
      - controller.md
      - planning.md
      - outputs.md
      - glossary.md
  - Background:
      - safety.md
      - performance.md
      - study.md
      - architecture.md
