-- Sends the requests of a file in turn. Each line has a method, a path, a token
-- and a body, separated by tabs. All are built before the clock starts.
local requests, last = {}, 0

function init(args)
  for line in io.lines(args[1]) do
    local method, path, token, body = line:match("(.-)\t(.-)\t(.-)\t(.*)")
    requests[#requests + 1] = wrk.format(method, path, { Authorization = "Bearer " .. token }, body ~= "" and body or nil)
  end
  collectgarbage()
end

function request()
  last = last % #requests + 1
  return requests[last]
end

function done(summary, latency)
  local e = summary.errors
  print(("result %d %d %d %d"):format(summary.requests, summary.duration, latency:percentile(99),
    e.status + e.connect + e.read + e.write + e.timeout))
end
