package connect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/alecthomas/kong"
	"github.com/nats-io/nats.go"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/pipeline/stream"
)

// leastMaxBytes catches a size that was meant in another unit.
const leastMaxBytes = 1 << 20

// NATS is the flags that reach the broker.
type NATS struct {
	NATSURL  cli.Secret `group:"NATS:" name:"nats-url" env:"NATS_URL" placeholder:"URL" help:"Servers, joined by commas; by default that of a running 'worker --dev'."`
	Token    cli.Secret `group:"NATS:" name:"nats-token" placeholder:"TOKEN" help:"Token to log in with."`
	User     string     `group:"NATS:" name:"nats-user" placeholder:"NAME" help:"User to log in as."`
	Password cli.Secret `group:"NATS:" name:"nats-password" placeholder:"PASSWORD" help:"That user's password."`
	Creds    string     `group:"NATS:" name:"nats-creds" placeholder:"FILE" help:"Credentials file (JWT and seed) to log in with."`
	CA       string     `group:"NATS:" name:"nats-ca" placeholder:"FILE" help:"Require TLS, and trust this PEM certificate authority."`
	Cert     string     `group:"NATS:" name:"nats-cert" placeholder:"FILE" help:"Client certificate for TLS."`
	Key      string     `group:"NATS:" name:"nats-key" placeholder:"FILE" help:"That certificate's key."`
	Replicas int        `group:"NATS:" name:"nats-replicas" placeholder:"N" help:"Replicas of streams yet to be created; by default 3 in a cluster, else 1."`
	Domain   string     `group:"NATS:" name:"nats-domain" placeholder:"NAME" help:"JetStream domain, if it is not that of the server connected to."`
	MaxBytes int64      `group:"NATS:" name:"nats-max-bytes" placeholder:"N" help:"Bytes that streams yet to be created share as their limits; by default none, unless the account requires them."`

	// Config holds the settings that only some commands offer.
	Config stream.Config `kong:"-"`

	dev *devFinder
}

// BeforeApply is kong's hook for before the flags are known. The finder that is bound last serves all.
func (*NATS) BeforeApply(parsed *kong.Context) error {
	parsed.Bind(&devFinder{})
	return nil
}

// AfterApply is kong's hook for when the flags are known.
func (n *NATS) AfterApply(parsed *kong.Context, finder *devFinder) error {
	n.dev, finder.wanted = finder, !namesAServer(parsed)
	return nil
}

// Dev reports whether the broker is that of a running worker --dev.
func (n *NATS) Dev() bool { return n.dev.find(context.Background()).NATSURL != "" }

// Open connects, or fails at once. The connection then reconnects for ever.
func (n *NATS) Open(ctx context.Context, log *slog.Logger) (*stream.Client, error) {
	return n.connect(ctx, log)
}

// OpenPatiently is Open for a service: while the broker is away it returns a
// client that keeps trying.
func (n *NATS) OpenPatiently(ctx context.Context, log *slog.Logger) (*stream.Client, error) {
	return n.connect(ctx, log, nats.RetryOnFailedConnect(true))
}

func (n *NATS) connect(ctx context.Context, log *slog.Logger, more ...nats.Option) (*stream.Client, error) {
	address := cmp.Or(n.dev.find(ctx).NATSURL, n.NATSURL.Reveal())
	if address == "" {
		return nil, errors.New(`no NATS server: set NATS_URL, or unset DATABASE_URL and run "worker --dev"`)
	}
	options, err := n.options()
	if err != nil {
		return nil, err
	}
	config := n.Config
	config.Replicas, config.Domain, config.MaxBytes = n.Replicas, n.Domain, n.MaxBytes
	client, err := stream.Connect(address, config, append(append(options, logging(log)...), more...)...)
	if _, quotesURL := errors.AsType[*url.Error](err); quotesURL {
		return nil, errors.New("NATS_URL is not a URL like nats://host:4222")
	}
	return client, err
}

func (n *NATS) options() ([]nats.Option, error) {
	if (n.Cert == "") != (n.Key == "") {
		return nil, errors.New("--nats-cert and --nats-key go together")
	}
	if n.Password != "" && n.User == "" {
		return nil, errors.New("--nats-password needs --nats-user")
	}
	if n.Replicas < 0 || n.Replicas > 5 {
		return nil, fmt.Errorf("--nats-replicas is %d; it must be from 1 to 5", n.Replicas)
	}
	if n.MaxBytes != 0 && n.MaxBytes < leastMaxBytes {
		return nil, fmt.Errorf("--nats-max-bytes is %d; it must be at least %d", n.MaxBytes, leastMaxBytes)
	}
	if strings.ContainsAny(n.Domain, ".*> \t") {
		return nil, fmt.Errorf("--nats-domain is %q; it must be one word, without . * or >", n.Domain)
	}
	options := []nats.Option{nats.Name("niclstream " + filepath.Base(os.Args[0]))}
	if n.Dev() {
		return options, nil
	}
	if n.Token != "" {
		options = append(options, nats.Token(n.Token.Reveal()))
	}
	if n.User != "" {
		options = append(options, nats.UserInfo(n.User, n.Password.Reveal()))
	}
	if n.Creds != "" {
		if _, err := os.Stat(n.Creds); err != nil {
			return nil, fmt.Errorf("--nats-creds: %w", err)
		}
		options = append(options, nats.UserCredentials(n.Creds))
	}
	if n.CA != "" {
		options = append(options, nats.RootCAs(n.CA))
	}
	if n.Cert != "" {
		options = append(options, nats.ClientCert(n.Cert, n.Key))
	}
	return options, nil
}

func logging(log *slog.Logger) []nats.Option {
	return []nats.Option{
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn("lost the connection to NATS", "error", err)
			}
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) {
			log.Info("reconnected to NATS", "server", conn.ConnectedAddr())
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn("NATS reports an error", "error", err)
		}),
	}
}
