package web

import (
	"maps"
	"net/url"
	"strconv"

	"github.com/niclstream/niclstream/sink"
)

// link returns a path with parameters, given as names and values in turn. An
// empty value is left out.
func link(path string, pairs ...string) string { return address{path: path}.With(pairs...) }

// An address is a page's path and parameters. The page derives its links from it.
type address struct {
	path  string
	query url.Values
}

// keep returns a path with those of the request's parameters that are named.
func (r *request) keep(path string, names ...string) address {
	a := address{path, url.Values{}}
	for _, name := range names {
		if value := r.query.Get(name); value != "" {
			a.query.Set(name, value)
		}
	}
	return a
}

// At returns the same parameters under another path.
func (a address) At(path string) address { return address{path, a.query} }

// Under returns the same parameters one step further down the path.
func (a address) Under(name string) address { return a.At(a.path + "/" + name) }

// Path returns the address without its parameters.
func (a address) Path() string { return a.path }

// Get returns a parameter.
func (a address) Get(name string) string { return a.query.Get(name) }

// With returns the address with some parameters set, or dropped if they are empty.
func (a address) With(pairs ...string) string {
	query := url.Values{}
	maps.Copy(query, a.query)
	for i := 0; i+1 < len(pairs); i += 2 {
		if query.Set(pairs[i], pairs[i+1]); pairs[i+1] == "" {
			query.Del(pairs[i])
		}
	}
	if len(query) == 0 {
		return a.path
	}
	return a.path + "?" + query.Encode()
}

func tableName(product, table string) string { return product + "/" + table }

func recordLink(product, table, id string) string {
	return link("/record", "table", tableName(product, table), "id", id)
}

func uploadLink(u sink.Upload) address {
	return address{"/outcomes", url.Values{"table": {tableName(u.Product, u.Table)}, "upload": {u.Name}, "lab": {u.Lab}}}
}

// A pager is the place of a page in a long list.
type pager struct {
	// First and Last count from 1. Total is 0 if it is not known.
	First, Last, Total int
	Previous, Next     string
}

// pageOf returns the part of a list that a request asks for.
func (r *request) pageOf(size int) sink.Page {
	const lastPage = 1 << 24
	return sink.Page{Offset: (min(max(r.number("page"), 1), lastPage) - 1) * size, Limit: size}
}

func newPager(here address, page sink.Page, shown, total int) pager {
	p := pager{First: page.Offset + 1, Last: page.Offset + shown, Total: total}
	number := page.Offset/page.Limit + 1
	if number > 1 {
		p.Previous = here.With("page", strconv.Itoa(number-1))
	}
	if p.Last < total {
		p.Next = here.With("page", strconv.Itoa(number+1))
	}
	return p
}
