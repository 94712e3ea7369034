package cli

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	_ "time/tzdata" // Zones must resolve on machines that have no zone files.

	"github.com/alecthomas/kong"
)

// App describes one program.
type App struct {
	Name        string
	Description string
	Examples    string

	// Root is the command of a program that has no subcommands.
	Root Command

	commands []kong.Option
}

// Command is a pointer to a kong struct.
type Command interface {
	// Examples returns command lines for --help.
	Examples() string
}

// Add registers a subcommand.
func (a *App) Add(name, summary string, command Command) {
	a.commands = append(a.commands, kong.DynamicCommand(name, summary, "", command))
}

type globalFlags struct {
	Version   kong.VersionFlag `env:"-" help:"Print the version and exit."`
	LogLevel  slog.Level       `default:"info" placeholder:"LEVEL" help:"Least level to log: debug, info, warn or error."`
	LogFormat string           `default:"text" enum:"text,json" help:"Log format: text or json."`
}

func (g *globalFlags) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: g.LogLevel}
	if g.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

// Main runs the program with the process's arguments, and exits.
func (a *App) Main() {
	os.Exit(a.run(os.Args[1:]))
}

func (a *App) run(args []string) int {
	var globals globalFlags
	parser, err := a.parser(&globals)
	if err != nil {
		return a.finish(err, false)
	}
	if len(args) > 0 && args[0] == completeWord {
		for _, offer := range completions(parser.Model.Node, args[1:]) {
			fmt.Println(offer)
		}
		return exitSuccess
	}
	if len(args) == 0 && a.Root == nil {
		parser.Stdout, parser.Exit = os.Stderr, func(int) { os.Exit(exitTrouble) }
		args = []string{"--help"}
	}
	parsed, err := parser.Parse(args)
	if err != nil {
		return a.finish(a.usageError(err), false)
	}
	log := globals.logger()
	slog.SetDefault(log)
	return a.finish(parsed.Run(log), globals.LogFormat == "json")
}

func (a *App) parser(globals *globalFlags) (*kong.Kong, error) {
	options := append([]kong.Option{
		kong.Name(a.Name),
		kong.Description(a.Description),
		kong.Vars{"version": fmt.Sprintf("%s %s", a.Name, Version())},
		kong.DefaultEnvars("NICL"),
		kong.PostBuild(dropEmptyVariables),
		kong.Resolvers(kong.ResolverFunc(secretFromFile)),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, FlagsLast: true, WrapUpperBound: 110}),
		kong.Help(a.printHelp),
		kong.ValueFormatter(describeValue),
		kong.BindSingletonProvider(signalContext),
	}, a.commands...)
	if a.Root == nil {
		return kong.New(globals, options...)
	}
	return kong.New(a.Root, append(options, kong.Embed(globals))...)
}

func signalContext() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx
}

// dropEmptyVariables lets a compose file pass on "${NAME:-}" without
// overriding the flag's default.
func dropEmptyVariables(k *kong.Kong) error {
	return kong.Visit(k.Model, func(node kong.Visitable, next kong.Next) error {
		if flag, ok := node.(*kong.Flag); ok {
			for _, name := range flag.Envs {
				if os.Getenv(name) == "" {
					_ = os.Unsetenv(name)
				}
			}
		}
		return next(nil)
	})
}
