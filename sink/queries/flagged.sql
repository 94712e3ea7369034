-- The condition that a row of nicl.record has a flag: a warning other than that
-- of an unknown column. internal/export/flags.go makes the flags themselves.
warnings @? '$[*] ? (exists(@.field) && @.rule != "column")'
