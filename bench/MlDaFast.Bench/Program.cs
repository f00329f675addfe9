using MlDaFast.Bench;

// Started by bench/run, from the root of the repository. With the flag, it may be running on the library of release 1.0.
return args.Contains(HotPaths.Flag) ? HotPaths.Print() : Page.Rewrite([.. args.Except([Effort.QuickFlag])]);
