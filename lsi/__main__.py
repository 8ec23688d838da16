from lsi.cli import main

main()
