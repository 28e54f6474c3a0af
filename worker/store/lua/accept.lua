-- Store jobs and queue their messages, all or none.
-- After the fixed arguments come, for each job: its id, a count, and that many names and values.
local owner, batch, idempotency, fingerprint = unpack(ARGV, 1, 4)
local max_depth, jobs, bytes = tonumber(ARGV[5]), tonumber(ARGV[6]), tonumber(ARGV[7])

if idempotency ~= '' then
  local id, first = unpack(call('HMGET', idempotency, 'id', 'fingerprint'))
  if id then return {first == fingerprint and 'replay' or 'conflict', id} end
end
local lacking = lack_of_room(jobs, bytes, max_depth)
if lacking then return {lacking, ''} end

local ids, at = {}, 8
for _ = 1, jobs do
  local id, last = ARGV[at], at + 1 + ARGV[at + 1]
  local sequence = call('HINCRBY', key.clock, 'sequence', 1)
  call('HSET', job_key(id), 'owner', owner, 'sequence', sequence, 'created_at', now,
    unpack(ARGV, at + 2, last))
  if batch ~= '' then call('HSET', job_key(id), 'batch', batch) end
  call('ZADD', key.index:format(owner, 'all'), sequence, id)
  set_state(id, 'queued')
  send(id, false)
  ids[#ids + 1], at = id, last + 1
end
count('submitted', jobs)

local subject, holder = ids[1], job_key(ids[1])
if batch ~= '' then
  subject, holder = batch, key.batch:format(batch)
  call('HSET', holder, 'owner', owner, 'created_at', now, 'jobs', table.concat(ids, ' '),
    'stored', jobs, 'unfinished', jobs)
end
if idempotency ~= '' then
  call('HSET', idempotency, 'id', subject, 'fingerprint', fingerprint)
  call('HSET', holder, 'idempotency', idempotency)
end
return {'accepted', ('%.17g'):format(now)}
