package web

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/web/access"
)

const (
	sessionCookie = "nicl_session"
	sessionTime   = 12 * time.Hour
)

func (s *site) isOpen() bool { return s.Dev && s.Tokens.Empty() }

// isLocal reports whether a request comes from this machine, and asks for it by
// a name that no outside site can point here.
func isLocal(r *http.Request) bool {
	peer, err := netip.ParseAddrPort(r.RemoteAddr)
	host := (&url.URL{Host: r.Host}).Hostname()
	return err == nil && peer.Addr().IsLoopback() && (strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback())
}

func (s *site) identify(r *request) (access.Viewer, bool) {
	if s.isOpen() {
		return access.Viewer{Operator: true}, true
	}
	if token, given := bearerToken(r); given {
		return s.Tokens.ByToken(token)
	}
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return access.Viewer{}, false
	}
	return s.Tokens.BySession(cookie.Value, time.Now())
}

// slowWrongCredentials holds back a request with a wrong token or session. It does so on every
// route, since even a public page shows whether they were right.
func (s *site) slowWrongCredentials(w http.ResponseWriter, r *request) {
	if _, ok := s.identify(r); ok {
		return
	}
	if _, given := bearerToken(r); given {
		s.slowGuess(r, "refused a token")
	} else if _, err := r.Cookie(sessionCookie); err == nil {
		setSession(w, r, "", -1) // One whose token was withdrawn is slowed only once.
		s.slowGuess(r, "refused a session")
	}
}

// slowGuess logs a wrong token, but never its text, and waits.
func (s *site) slowGuess(r *request, what string) {
	const allLogged, thenEvery, quotedBytes = 20, 100, 200
	count, delay := s.guesses.Note(r.RemoteAddr, time.Now())
	if count <= allLogged || count%thenEvery == 0 {
		s.Log.Warn(what, "from", r.RemoteAddr, "forwarded_for", clip(quotedBytes, r.Header.Get("X-Forwarded-For")), "route", r.Pattern, "lately", count)
	}
	select {
	case <-s.After(delay):
	case <-r.Context().Done():
	}
}

func bearerToken(r *request) (token string, given bool) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return token, strings.EqualFold(scheme, "Bearer")
}

func (s *site) signedIn(h handler) handler {
	return func(w http.ResponseWriter, r *request) error {
		if viewer, ok := s.identify(r); ok {
			r.viewer = &viewer
			return h(w, r)
		}
		if !r.fromBrowser() {
			w.Header().Set("WWW-Authenticate", `Bearer realm="niclstream"`)
			return refuse(http.StatusUnauthorized, "This needs a valid token, in the header Authorization: Bearer TOKEN.")
		}
		next := r.URL.RequestURI()
		if r.Method == http.MethodPost && r.PathValue("id") == "" {
			next = "/upload"
		}
		if r.Method == http.MethodPost && r.query.Has("next") {
			next = r.next().With()
		}
		return redirect(w, r, link("/login", "next", next))
	}
}

func notForReaders(h handler) handler {
	return func(w http.ResponseWriter, r *request) error {
		if r.viewer.Reader {
			return refuse(http.StatusForbidden, "A reader's token sees only the data and the releases, and can change nothing.")
		}
		return h(w, r)
	}
}

type loginPage struct {
	Next  string
	Wrong bool
}

func (s *site) showLogin(w http.ResponseWriter, r *request) error {
	next := localAddress(r.query.Get("next"))
	if _, ok := s.identify(r); ok {
		return redirect(w, r, next)
	}
	return s.render(w, r, http.StatusOK, page{Name: "login", Title: "Sign in", Body: loginPage{Next: next}})
}

func (s *site) login(w http.ResponseWriter, r *request) error {
	const formBytes = 64 << 10
	r.Body = http.MaxBytesReader(w, r.Body, formBytes)
	next := localAddress(r.PostFormValue("next"))
	session, ok := s.Tokens.NewSession(r.PostFormValue("token"), time.Now().Add(sessionTime))
	if !ok {
		s.slowGuess(r, "refused a sign-in")
		return s.render(w, r, http.StatusForbidden, page{Name: "login", Title: "Sign in", Body: loginPage{next, true}})
	}
	setSession(w, r, session, int(sessionTime.Seconds()))
	return redirect(w, r, next)
}

func (*site) logout(w http.ResponseWriter, r *request) error {
	setSession(w, r, "", -1)
	return redirect(w, r, "/login")
}

func setSession(w http.ResponseWriter, r *request, session string, seconds int) {
	http.SetCookie(w, &http.Cookie{
		Name: sessionCookie, Value: session, Path: "/", MaxAge: seconds, HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: r.isSecure(),
	})
}

// isSecure reports whether the client speaks HTTPS, if only to a proxy.
func (r *request) isSecure() bool {
	return r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" || strings.HasPrefix(r.Header.Get("Origin"), "https:")
}

// localAddress returns an address if it can only lead to this site, and else "/".
func localAddress(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || !strings.HasPrefix(address, "/") || strings.HasPrefix(address, "//") || strings.HasPrefix(parsed.Path, "//") || strings.Contains(parsed.Path, `\`) {
		return "/"
	}
	return parsed.RequestURI()
}

func redirect(w http.ResponseWriter, r *request, address string) error {
	http.Redirect(w, r.Request, address, http.StatusSeeOther)
	return nil
}
