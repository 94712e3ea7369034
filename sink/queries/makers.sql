-- Selects the records of an upload that make samples or are listed. $1 and $5 hold both the name
-- and the subject token of the table and the product.
select key from nicl.record
where table_name = any($1) and upload_key = $2 and lab = $3 and upload = $4 and product = any($5) 
  and (claim_digest <> 0 or listings is not null)
