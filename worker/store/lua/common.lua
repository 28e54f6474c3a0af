-- The steps that several scripts share. This text goes before each of them.
--
--   queued -> running -> succeeded | failed      queued | running -> cancelled
--   running -> queued, when an attempt is abandoned
--
-- A running job holds the token of its attempt, and only the bearer of that token may write to it.
-- All times are the server's, in seconds, so the clocks of other machines do not matter.

local call = redis.call
local time = call('TIME')
local now = time[1] + time[2] / 1e6

local function job_key(id) return key.job:format(id) end

local function fields(id, ...) return unpack(call('HMGET', job_key(id), ...)) end

local function holds(id, token)
  local state, current = fields(id, 'state', 'token')
  return state == 'running' and current == token
end

local function announce(id, ended) call('PUBLISH', key.changes, ended and id .. ' ended' or id) end

local function is_final(state) return state ~= 'queued' and state ~= 'running' end

local minute

-- The key of this minute's counters.
local function this_minute()
  if not minute then
    minute = key.minute:format(math.floor(now / 60))
    if call('HSETNX', minute, 'depth', 0) == 1 then call('EXPIRE', minute, MINUTES_KEPT * 60) end
  end
  return minute
end

-- Add to a counter, both for all time and for this minute.
local function count(name, amount)
  call('HINCRBYFLOAT', key.totals, name, amount)
  call('HINCRBYFLOAT', this_minute(), name, amount)
end

local function observe(name, seconds)
  local bucket = 'inf'
  for _, limit in ipairs(BUCKETS) do
    if seconds <= tonumber(limit) then bucket = limit break end
  end
  call('HINCRBY', key.totals, name .. ':' .. bucket, 1)
  count(name .. '_count', 1)
  count(name .. '_sum', seconds)
  if call('LPUSH', key.recent:format(name), seconds) > 1000 then
    call('RPOP', key.recent:format(name))
  end
end

local function set_state(id, state)
  local old, owner, sequence = fields(id, 'state', 'owner', 'sequence')
  if old then
    call('ZREM', key.index:format(owner, old), id)
    call('HINCRBY', key.counts, old, -1)
  end
  call('HSET', job_key(id), 'state', state)
  call('ZADD', key.index:format(owner, state), sequence, id)
  call('HINCRBY', key.counts, state, 1)
  announce(id, is_final(state))
end

-- New jobs may fill this share of Redis's memory. The rest is for the running ones to finish in.
local MEMORY_SHARE = 0.8

-- Returns 'queue' or 'memory' if there is no room for that many more jobs and bytes.
local function lack_of_room(jobs, bytes, max_depth)
  if (tonumber(call('HGET', key.counts, 'queued')) or 0) + jobs > max_depth then return 'queue' end
  local memory = redis.pcall('INFO', 'memory')
  if type(memory) ~= 'string' then return false end
  local limit = tonumber(memory:match('\nmaxmemory:(%d+)')) or 0
  local used = tonumber(memory:match('\nused_memory:(%d+)')) or 0
  return limit > 0 and used + bytes > MEMORY_SHARE * limit and 'memory'
end

-- A task message of Celery's protocol 2, in the envelope of its Redis transport.
local MESSAGE = '{"body":"[[\\"%s\\"],{},{}]","content-type":"application/json",'
  .. '"content-encoding":"utf-8","headers":{"lang":"py","task":"%s","id":"%s"},'
  .. '"properties":{"delivery_tag":"%d","delivery_info":{"exchange":"","routing_key":"%s"}}}'

-- Queue the message that wakes a worker. Its ticket keeps the queue sorted: rising at the back,
-- falling at the front. The reaper relies on that to tell which messages have been taken.
local function send(id, to_front)
  local lane = fields(id, 'lane')
  local queue = key.queue:format(lane)
  local ticket = call('HINCRBY', key.clock, 'ticket', 1) * (to_front and -1 or 1)
  call(to_front and 'RPUSH' or 'LPUSH', queue, MESSAGE:format(id, TASK, id, ticket, queue))
  call('ZADD', key.sent:format(lane), ticket, id)
end

local function unschedule(id)
  call('ZREM', key.sent:format('short'), id)
  call('ZREM', key.sent:format('long'), id)
  call('ZREM', key.deadlines, id)
  call('ZREM', key.parked, id)
end

local function park(id)
  call('HSET', job_key(id), 'needs_engine', 1)
  call('ZADD', key.parked, fields(id, 'sequence'), id)
end

-- Take in a piece of log from ARGV[at] on: the progress, the step total, a chunk of steps or '',
-- and any number of segments.
local function append(id, at)
  local progress, total, chunk = ARGV[at], ARGV[at + 1], ARGV[at + 2]
  if progress ~= '' then call('HSET', job_key(id), 'progress', progress) end
  if chunk ~= '' then
    call('ZADD', key.steps:format(id), total, chunk)
    call('HSET', job_key(id), 'steps', total)
  end
  for i = at + 3, #ARGV do call('RPUSH', key.segments:format(id), ARGV[i]) end
end

local function leave_batch(batch)
  if batch and call('HINCRBY', key.batch:format(batch), 'unfinished', -1) == 0 then
    announce(batch, true)
  end
end

-- Make a job final. `outcome` is a result's status, 'failed' or 'cancelled'.
local function conclude(id, state, outcome)
  local retention, callback, batch = fields(id, 'retention', 'callback_url', 'batch')
  unschedule(id)
  set_state(id, state)
  call('HSET', job_key(id), 'finished_at', now)
  if retention then
    call('HSET', job_key(id), 'expires_at', now + retention)
    call('ZADD', key.expiries, now + retention, id)
  end
  if callback then call('ZADD', key.callbacks, now, id) end
  leave_batch(batch)
  count(state, 1)
  call('HINCRBY', key.totals, 'outcome:' .. outcome, 1)
end

-- Give up the running attempt and its history. The caller says when the job runs next.
local function abandon(id)
  unschedule(id)
  call('UNLINK', key.steps:format(id), key.segments:format(id))
  call('HDEL', job_key(id), 'token', 'progress', 'steps', 'pieces', 'started_at')
  set_state(id, 'queued')
end

local function count_retry(cause)
  count('retries', 1)
  call('HINCRBY', key.totals, 'retry:' .. cause, 1)
end

-- The attempt died. Try again, at once and then after 1, 2, 4 and at most 8 s, or fail the job.
local function crash(id, cause, detail, max_attempts)
  local failures = call('HINCRBY', job_key(id), 'failures', 1)
  if failures >= max_attempts then
    local text = ('The job was given up after %d %s. Cause of the last: %s'):format(
      failures, failures == 1 and 'attempt' or 'attempts', detail)
    call('HSET', job_key(id), 'error', cjson.encode({code = 'worker_lost', detail = text}))
    conclude(id, 'failed', 'failed')
    return 'failed'
  end
  abandon(id)
  count_retry(cause)
  if failures == 1 then
    send(id, true)
  else
    call('ZADD', key.deadlines, now + math.min(2 ^ (failures - 2), 8), id)
  end
  return 'queued'
end

-- Remove a job and every mention of it. A batch goes with its last job.
local function remove(id)
  local state, owner, batch, idempotency = fields(id, 'state', 'owner', 'batch', 'idempotency')
  if not state then return false end
  unschedule(id)
  call('ZREM', key.index:format(owner, state), id)
  call('ZREM', key.index:format(owner, 'all'), id)
  call('ZREM', key.expiries, id)
  call('ZREM', key.callbacks, id)
  call('HINCRBY', key.counts, state, -1)
  call('UNLINK', job_key(id), key.steps:format(id), key.segments:format(id))
  if not is_final(state) then leave_batch(batch) end
  if batch and call('HINCRBY', key.batch:format(batch), 'stored', -1) == 0 then
    idempotency = call('HGET', key.batch:format(batch), 'idempotency')
    call('UNLINK', key.batch:format(batch))
  end
  if idempotency then call('UNLINK', idempotency) end
  announce(id, true)
  return true
end
