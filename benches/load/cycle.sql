-- The least that a queue must do for one piece of work, in three commits.
INSERT INTO bare_queue (request) VALUES (repeat('i', 100));
WITH claimed AS (
    UPDATE bare_queue SET state = 'running'
    WHERE id = (SELECT id FROM bare_queue WHERE state = 'pending' ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING id
) SELECT coalesce(max(id), 0) AS id FROM claimed \gset
UPDATE bare_queue SET state = 'done', result = repeat('s', 200) WHERE id = :id;
