"""The site: pages, API, forms and commands, over the railway in `workflows`."""

from workflows import moved

moved.install()
