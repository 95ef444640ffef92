from isofile.cli import main

main()
