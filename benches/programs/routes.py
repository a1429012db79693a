# Objects and lists: breadth-first searches of a graph, with a linked queue.
class Town(object):
    roads: ["Town"] = None
    hops: int = 0

class Link(object):
    town: Town = None
    next: "Link" = None

class Queue(object):
    first: Link = None
    last: Link = None

    def put(self: "Queue", town: Town):
        link: Link = None
        link = Link()
        link.town = town
        if self.first is None:
            self.first = link
        else:
            self.last.next = link
        self.last = link

    def take(self: "Queue") -> Town:
        town: Town = None
        town = self.first.town
        self.first = self.first.next
        return town

def reach(start: Town) -> int:
    queue: Queue = None
    here: Town = None
    there: Town = None
    sum: int = 0
    for here in towns:
        here.hops = -1
    start.hops = 0
    queue = Queue()
    queue.put(start)
    while not (queue.first is None):
        here = queue.take()
        sum = sum + here.hops
        for there in here.roads:
            if there.hops < 0:
                there.hops = here.hops + 1
                queue.put(there)
    return sum

towns: [Town] = None
town: Town = None
seed: int = 1
total: int = 0
i: int = 0
towns = []
while len(towns) < 2000:
    towns = towns + [Town()]
for town in towns:
    town.roads = []
    while len(town.roads) < 4:
        seed = (seed * 75 + 74) % 65537
        town.roads = town.roads + [towns[seed % 2000]]
while i < 800:
    total = total + reach(towns[i])
    i = i + 1
print(total)
