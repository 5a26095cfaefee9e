from glovelearn.cli.app import main

main()
