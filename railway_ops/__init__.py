"""The site: pages, API, forms and commands, over the railway in `workflows`."""
