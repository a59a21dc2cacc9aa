#!/usr/bin/env python3
from railway_ops.cli import main

if __name__ == "__main__":
    main()
