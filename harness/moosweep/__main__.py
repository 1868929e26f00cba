from moosweep._cli.app import main

main()
