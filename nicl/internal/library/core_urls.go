package library

import (
	"net/url"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Validators",
		eval.Func{
			Name: "VERIFY_URL", Params: coreValue, Summary: "Passes a well-formed absolute URL. Nothing is fetched.",
			Examples: []eval.Example{{Script: "[VERIFY_URL]", In: `"example.org/a.zip"`, Fail: "VERIFY_URL"}},
			Validator: &eval.Validator{
				Expect: coreExpect("be a full web address without spaces, such as https://example.org/file.zip"),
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
			PrepareValidator: coreNeedingArguments(&eval.Validator{
				Test: func(c eval.Call, v value.Value) (bool, error) {
					name := strings.ToLower(coreFileName(v.String()))
					return slices.ContainsFunc(coreExtensions(c), func(extension string) bool { return strings.HasSuffix(name, extension) }), nil
				},
				Expect: func(c eval.Call, _ value.Value) string {
					return "name a file that ends in " + strings.Join(coreExtensions(c), " or ")
				},
			}),
		},
	)
	define("Text", eval.Func{
		Name: "FILE_NAME", Params: []eval.Param{{Name: "url", Type: eval.Text}}, Returns: eval.Text,
		Summary:  "The last part of the path of a URL, without its query.",
		Examples: []eval.Example{{Script: "FILE_NAME('https://example.org/a/b.csv?v=2')", Want: `"b.csv"`}},
		Run:      func(c eval.Call) (value.Value, error) { return value.Text(coreFileName(c.Text(0))), nil },
	})
}

func coreFileName(address string) string {
	if end := strings.IndexAny(address, "?#"); end >= 0 {
		address = address[:end]
	}
	if _, rest, absolute := strings.Cut(address, "://"); absolute {
		_, address, _ = strings.Cut(rest, "/")
	}
	return address[strings.LastIndexByte(address, '/')+1:]
}

// coreSubtypes lists the extensions of the media types whose name is not their one extension.
// It is our own, since the system's table differs between machines.
var coreSubtypes = map[string]string{
	"gzip": "gz tgz gzip", "bzip2": "bz2 tbz2 bzip2", "gtar": "gtar tar tgz tar.gz", "tar": "tar tgz tar.gz",
	"zip-compressed": "zip", "7z-compressed": "7z", "fasta": "fasta fa fas fna faa ffn", "fastq": "fastq fq",
	"plain": "txt text log", "tab-separated-values": "tsv tab", "comma-separated-values": "csv", "html": "html htm",
	"jpeg": "jpg jpeg", "tiff": "tif tiff", "svg+xml": "svg", "geo+json": "geojson json", "mpeg": "mp3 mpg mpeg",
	"quicktime": "mov", "netcdf": "nc", "hdf5": "h5 hdf5", "msword": "doc", "vnd.ms-excel": "xls",
	"vnd.google-earth.kml+xml": "kml", "vnd.google-earth.kmz": "kmz",
	"vnd.openxmlformats-officedocument.spreadsheetml.sheet":       "xlsx",
	"vnd.openxmlformats-officedocument.wordprocessingml.document": "docx",
}

func coreExtensions(c eval.Call) (extensions []string) {
	for _, mediaType := range value.Flatten(nil, c.Args[1:]...) {
		name := strings.ToLower(mediaType.String())
		name = strings.TrimPrefix(name[strings.IndexByte(name, '/')+1:], "x-")
		if known, ok := coreSubtypes[name]; ok {
			name = known
		}
		for extension := range strings.FieldsSeq(name) {
			extensions = append(extensions, "."+extension)
		}
	}
	return extensions
}
