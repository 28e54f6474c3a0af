-- Return the chunks that hold the steps from `start` up to `stop` of one attempt.
local id, token, start, stop = unpack(ARGV)

if fields(id, 'token') ~= token then return false end
local steps = key.steps:format(id)
local chunks = call('ZRANGE', steps, '(' .. start, '(' .. stop, 'BYSCORE')
chunks[#chunks + 1] = call('ZRANGE', steps, stop, '+inf', 'BYSCORE', 'LIMIT', 0, 1)[1]
return chunks
