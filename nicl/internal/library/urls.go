package library

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Text",
		eval.Func{
			Name: "URL_PART", Params: params(aText("url"), aText("part")), Returns: eval.Text,
			Summary:  "The `scheme`, `user`, `host`, `port`, `path`, `query` or `fragment` of an absolute URL, still escaped; VOID if it has none.",
			Examples: examples("URL_PART('https://example.org/a/b.csv?v=2', 'path')", `"/a/b.csv"`),
			Prepare:  parsing(1, choice("part", urlParts), urlPart),
		},
		eval.Func{
			Name: "ESCAPE_URL", Params: params(aText("url")), Returns: eval.Text,
			Summary:  "The URL with `%` escapes for the characters that no URL may hold. Its separators and its escapes stay as they are.",
			Examples: examples("ESCAPE_URL('https://example.org/año 1.csv')", `"https://example.org/a%C3%B1o%201.csv"`),
			Run:      textToText(1, escapeURL),
		},
		eval.Func{
			Name: "UNESCAPE_URL", Params: params(aText("url")), Returns: eval.Text,
			Summary:  "The text with its `%` escapes read as UTF-8.",
			Examples: examples("UNESCAPE_URL('a%C3%B1o%201.csv')", `"año 1.csv"`),
			Run: func(c eval.Call) (value.Value, error) {
				text, err := url.PathUnescape(c.Text(0))
				if err != nil || !utf8.ValidString(text) {
					return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "text whose % escapes spell UTF-8"}
				}
				return value.Text(text), nil
			},
		},
		eval.Func{
			Name: "FILE_NAME", Params: []eval.Param{{Name: "url", Type: eval.Text}}, Returns: eval.Text,
			Summary:  "The last part of the path of a URL, without its query.",
			Examples: []eval.Example{{Script: "FILE_NAME('https://example.org/a/b.csv?v=2')", Want: `"b.csv"`}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Text(fileNameOf(c.Text(0))), nil },
		},
	)
	define("Validators",
		eval.Func{
			Name: "VERIFY_URL", Params: oneValue, Summary: "Passes a well-formed absolute URL. Nothing is fetched.",
			Examples: []eval.Example{{Script: "[VERIFY_URL]", In: `"example.org/a.zip"`, Fail: "VERIFY_URL"}},
			Validator: &eval.Validator{
				Expect: expecting("be a full web address without spaces, such as https://example.org/file.zip"),
				Test: func(_ eval.Call, v value.Value) (bool, error) {
					address, err := url.Parse(v.String())
					return err == nil && address.IsAbs() && address.Hostname() != "" && !strings.ContainsAny(v.String(), " \"<>\\^`{|}"), nil
				},
			},
		},
		eval.Func{
			Name: "MIME_TYPE", Params: []eval.Param{{Name: "value"}, {Name: "types", Variadic: true}}, Implied: eval.Always,
			Summary: "Passes a URL or file name whose extension fits one of the media types. " +
				"Common types know their extensions; any other fits the last part of its name, as `application/x-las` does `.las`.",
			Examples: []eval.Example{
				{Script: "[MIME_TYPE('application/zip' OR 'application/gzip')]", In: `"reads.tar.gz"`, Want: `"reads.tar.gz"`},
				{Script: "[MIME_TYPE('text/csv')]", In: `"mass.xlsx"`, Fail: "MIME_TYPE"},
			},
			PrepareValidator: needingArguments(&eval.Validator{
				Test: func(c eval.Call, v value.Value) (bool, error) {
					name := strings.ToLower(fileNameOf(v.String()))
					return slices.ContainsFunc(mediaExtensions(c), func(extension string) bool { return strings.HasSuffix(name, extension) }), nil
				},
				Expect: func(c eval.Call, _ value.Value) string {
					return "name a file that ends in " + strings.Join(mediaExtensions(c), " or ")
				},
			}),
		},
	)
}

var urlParts = map[string]func(*url.URL) string{
	"host": (*url.URL).Hostname, "port": (*url.URL).Port, "fragment": (*url.URL).EscapedFragment,
	"scheme": func(u *url.URL) string { return u.Scheme },
	"user":   func(u *url.URL) string { return u.User.String() },
	"path":   func(u *url.URL) string { return cmp.Or(u.Opaque, u.EscapedPath()) },
	"query":  func(u *url.URL) string { return u.RawQuery },
}

func urlPart(c eval.Call, part func(*url.URL) string) (value.Value, error) {
	if err := c.Spend(len(c.Text(0))); err != nil || c.Args[0].IsBlank() {
		return value.Void, err
	}
	parsed, err := url.Parse(strings.TrimSpace(c.Text(0)))
	if err != nil || !parsed.IsAbs() {
		return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "an absolute URL"}
	}
	if text := part(parsed); text != "" {
		return value.Text(text), nil
	}
	return value.Void, nil
}

func escapeURL(text string) string {
	const hexDigits = "0123456789ABCDEFabcdef"
	var escaped []byte
	for i := range len(text) {
		b := text[i]
		legal := ' ' < b && b <= '~' && strings.IndexByte("\"%<>\\^`{|}", b) < 0
		if legal || b == '%' && i+2 < len(text) && strings.Trim(text[i+1:i+3], hexDigits) == "" {
			escaped = append(escaped, b)
		} else {
			escaped = append(escaped, '%', hexDigits[b>>4], hexDigits[b&0xf])
		}
	}
	return string(escaped)
}

func fileNameOf(address string) string {
	if end := strings.IndexAny(address, "?#"); end >= 0 {
		address = address[:end]
	}
	if _, rest, absolute := strings.Cut(address, "://"); absolute {
		_, address, _ = strings.Cut(rest, "/")
	}
	return address[strings.LastIndexByte(address, '/')+1:]
}

// subtypeExtensions lists the extensions of the media types whose name is not their one extension.
// The system's table is not used, since it differs between machines.
var subtypeExtensions = map[string]string{
	"gzip": "gz tgz gzip", "bzip2": "bz2 tbz2 bzip2", "gtar": "gtar tar tgz tar.gz", "tar": "tar tgz tar.gz",
	"zip-compressed": "zip", "7z-compressed": "7z", "fasta": "fasta fa fas fna faa ffn", "fastq": "fastq fq",
	"plain": "txt text log", "tab-separated-values": "tsv tab", "comma-separated-values": "csv", "html": "html htm",
	"jpeg": "jpg jpeg", "tiff": "tif tiff", "svg+xml": "svg", "geo+json": "geojson json", "mpeg": "mp3 mpg mpeg",
	"quicktime": "mov", "netcdf": "nc", "hdf5": "h5 hdf5", "msword": "doc", "vnd.ms-excel": "xls",
	"vnd.google-earth.kml+xml": "kml", "vnd.google-earth.kmz": "kmz",
	"vnd.openxmlformats-officedocument.spreadsheetml.sheet":       "xlsx",
	"vnd.openxmlformats-officedocument.wordprocessingml.document": "docx",
}

func mediaExtensions(c eval.Call) (extensions []string) {
	for _, mediaType := range value.Flatten(nil, c.Args[1:]...) {
		name := strings.ToLower(mediaType.String())
		name = strings.TrimPrefix(name[strings.IndexByte(name, '/')+1:], "x-")
		if known, ok := subtypeExtensions[name]; ok {
			name = known
		}
		for extension := range strings.FieldsSeq(name) {
			extensions = append(extensions, "."+extension)
		}
	}
	return extensions
}
