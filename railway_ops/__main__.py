from railway_ops.cli import main

main()
