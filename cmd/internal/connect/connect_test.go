package connect_test

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"
	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/testcerts"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

type flags struct {
	NATS     connect.NATS     `embed:""`
	Postgres connect.Postgres `embed:""`
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func isolate(t *testing.T) {
	t.Helper()
	t.Setenv("NICL_DEV_DIR", t.TempDir())
	for _, name := range []string{"NATS_URL", "NATS_URL_FILE", "DATABASE_URL", "DATABASE_URL_FILE"} {
		t.Setenv(name, "")
	}
}

func parse(args ...string) *flags {
	var f flags
	must(must(kong.New(&f)).Parse(args))
	return &f
}

func openNATS(t *testing.T, args ...string) error {
	t.Helper()
	client, err := parse(args...).NATS.Open(t.Context(), slog.New(slog.DiscardHandler))
	if err == nil {
		client.Close()
	}
	return err
}

func TestDevStackIsFoundOnlyWhenNoServerIsNamed(t *testing.T) {
	isolate(t)
	if err := openNATS(t); err == nil || !strings.Contains(err.Error(), "worker --dev") {
		t.Errorf("with no server: %v, want advice", err)
	}
	broker := natstest.Start(t)
	must(connect.DevStack{NATSURL: broker.URL(), DatabaseURL: pgtest.Database(t)}.Announce())

	found := parse()
	if !found.NATS.Dev() || !found.Postgres.Dev() {
		t.Fatal("the stack is not found")
	}
	must(found.NATS.Open(t.Context(), slog.Default())).Close()
	must(found.Postgres.Open(t.Context())).Close()

	if parse("--nats-url", broker.URL()).Postgres.Configured() {
		t.Error("a named broker is paired with the development database")
	}
	t.Setenv("DATABASE_URL", "postgres:///named")
	if parse().NATS.Dev() {
		t.Error("a named database is paired with the development broker")
	}
	t.Setenv("DATABASE_URL", "")
	broker.Stop()
	if parse().Postgres.Dev() {
		t.Error("a stack that has ended is found")
	}
}

func TestACommandWaitsForAStackThatIsStarting(t *testing.T) {
	isolate(t)
	older, newer := natstest.Start(t), natstest.Start(t)
	database := pgtest.Database(t)
	must(connect.DevStack{NATSURL: older.URL(), DatabaseURL: database}.Announce())
	started := must(connect.AnnounceStart())

	impatient, giveUp := context.WithCancel(t.Context())
	giveUp()
	if _, err := parse().NATS.Open(impatient, slog.Default()); err == nil {
		t.Error("the older stack is taken while a newer one starts")
	}
	opened := make(chan *stream.Client)
	go func() { opened <- must(parse().NATS.Open(t.Context(), slog.Default())) }()
	must(connect.DevStack{NATSURL: newer.URL(), DatabaseURL: database}.Announce())
	started()
	client := <-opened
	defer client.Close()
	if got := client.JetStream().Conn().ConnectedUrl(); got != newer.URL() {
		t.Errorf("connected to %s, want %s", got, newer.URL())
	}
}

func TestBadURLsAreNotEchoed(t *testing.T) {
	isolate(t)
	natsErr := openNATS(t, "--nats-url", "nats://me:hunter%zz@127.0.0.1:1")
	_, postgresErr := parse("--database-url", "postgres://me:a/hunter%zz@127.0.0.1:1/db").Postgres.Open(t.Context())
	for _, err := range []error{natsErr, postgresErr} {
		if err == nil || strings.Contains(err.Error(), "hunter") || !strings.Contains(err.Error(), "_URL") {
			t.Errorf("got %v, want the variable's name and no password", err)
		}
	}
}

func TestLogins(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped with -short: it needs NATS")
	}
	isolate(t)
	certs := testcerts.Write(t)
	in := func(name string) string { return filepath.Join(certs, name) }
	mutual := must(server.GenTLSConfig(&server.TLSConfigOpts{
		CertFile: in("server.pem"), KeyFile: in("server-key.pem"), CaFile: in("ca.pem"), Verify: true,
	}))
	operator, creds := operatorMode(t)
	for name, c := range map[string]struct {
		server      *server.Options
		good, wrong []string
	}{
		"token": {&server.Options{Authorization: "sesame"}, []string{"--nats-token=sesame"}, []string{"--nats-token=barley"}},
		"user": {
			&server.Options{Username: "me", Password: "sesame"},
			[]string{"--nats-user=me", "--nats-password=sesame"}, []string{"--nats-user=me"},
		},
		"credentials": {operator, []string{"--nats-creds", creds}, nil},
		"TLS": {
			&server.Options{TLSConfig: mutual, TLSVerify: true, TLSTimeout: 30},
			[]string{"--nats-ca", in("ca.pem"), "--nats-cert", in("server.pem"), "--nats-key", in("server-key.pem")},
			[]string{"--nats-cert", in("server.pem"), "--nats-key", in("server-key.pem")},
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.server.Host, c.server.Port, c.server.NoSigs = "127.0.0.1", server.RANDOM_PORT, true
			broker := must(server.NewServer(c.server))
			broker.Start()
			defer broker.Shutdown()
			if !broker.ReadyForConnections(time.Minute) {
				t.Fatal("the broker did not start")
			}
			if err := openNATS(t, append(c.good, "--nats-url", broker.ClientURL())...); err != nil {
				t.Errorf("with %q: %v", c.good, err)
			}
			if openNATS(t, append(c.wrong, "--nats-url", broker.ClientURL())...) == nil {
				t.Errorf("connected with %q", c.wrong)
			}
		})
	}
}

// operatorMode returns a server that takes only the credentials in the file.
func operatorMode(t *testing.T) (options *server.Options, credsFile string) {
	t.Helper()
	operator, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	accountKey := must(account.PublicKey())
	resolver := &server.MemAccResolver{}
	if err := resolver.Store(accountKey, must(jwt.NewAccountClaims(accountKey).Encode(operator))); err != nil {
		t.Fatal(err)
	}
	creds := must(jwt.FormatUserConfig(must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account)), must(user.Seed())))
	credsFile = filepath.Join(t.TempDir(), "user.creds")
	if err := os.WriteFile(credsFile, creds, 0o600); err != nil {
		t.Fatal(err)
	}
	return &server.Options{TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: resolver}, credsFile
}
