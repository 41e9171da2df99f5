package com.example.interop.peer;

import com.example.interop.api.ProbeService;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.ReferenceConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;

/**
 * Applications that join a registry, started as a user starts one. In Dubbo 3 each has a framework
 * of its own, so they share nothing but the JVM. Dubbo 2.7 has one application for the JVM: the
 * first member names it and its registry, and later ones add ports and services to it.
 */
final class Members {
  private record Member(
      DubboBootstrap bootstrap, List<ServiceConfig<?>> services, Map<String, Object> nodeCaches) {}

  private final List<Member> members = new CopyOnWriteArrayList<>();
  private final Stack stack;
  private final boolean isDubbo2;

  Members(Stack stack) {
    this.stack = stack;
    isDubbo2 = stack.version().startsWith("2.");
  }

  Map<String, Peer.Command> commands(Journal journal) {
    return Map.of("join", request -> join(request, journal), "leave", this::leave);
  }

  void attach(int member, ReferenceConfig<?> reference) {
    enter(member).bootstrap().reference(reference);
  }

  private Member enter(int index) {
    Member member = members.get(index);
    NodeCaches.use(member.nodeCaches());
    return member;
  }

  /** Returns the number that names the member in later commands. */
  private synchronized int join(JsonObject request, Journal journal) throws Exception {
    Map<String, Object> nodeCaches = isDubbo2 ? Map.of() : NodeCaches.create();
    List<ProtocolConfig> protocols = new ArrayList<>();
    for (JsonElement name : request.getAsJsonArray("protocols")) {
      protocols.add(protocol(name.getAsString()));
    }
    List<ServiceConfig<?>> services = new ArrayList<>();
    for (JsonElement service : request.getAsJsonArray("services")) {
      services.add(service(service.getAsJsonObject(), protocols, journal));
    }
    DubboBootstrap bootstrap = isDubbo2 ? DubboBootstrap.getInstance() : isolatedBootstrap();
    protocols.forEach(bootstrap::protocol);
    if (isDubbo2 && !members.isEmpty()) {
      services.forEach(ServiceConfig::export);
    } else {
      ApplicationConfig application = new ApplicationConfig();
      application.setQosEnable(false);
      // With no port to share, Dubbo 3 would search every interface for its metadata service's.
      if (protocols.isEmpty()) application.setMetadataServicePort(Loopback.freePort("127.0.0.1"));
      bootstrap
          .application(Options.apply(application, Json.map(request, "application")))
          .registry(new RegistryConfig(Json.text(request, "registry")));
      services.forEach(bootstrap::service);
      bootstrap.start();
    }
    members.add(new Member(bootstrap, services, nodeCaches));
    return members.size() - 1;
  }

  private Object leave(JsonObject request) {
    Member member = enter(request.get("member").getAsInt());
    if (isDubbo2) member.services().forEach(ServiceConfig::unexport);
    else member.bootstrap().destroy();
    return null;
  }

  private static ProtocolConfig protocol(String name) throws IOException {
    ProtocolConfig protocol = new ProtocolConfig(name, Loopback.freePort("127.0.0.1"));
    protocol.setId(name + "-" + protocol.getPort());
    return protocol;
  }

  private ServiceConfig<?> service(
      JsonObject request, List<ProtocolConfig> protocols, Journal journal) {
    ServiceConfig<ProbeService> service = new ServiceConfig<>();
    // Dubbo 2.7 exports only the first of the services that have no id.
    service.setId(UUID.randomUUID().toString());
    service.setInterface(ProbeService.class);
    service.setRef(new Probe(Json.text(request, "name"), stack, journal));
    service.setProtocols(new ArrayList<>(protocols));
    return Options.apply(service, Json.map(request, "options"));
  }

  /** By reflection, because this file is also compiled against 2.7. */
  private static DubboBootstrap isolatedBootstrap() throws ReflectiveOperationException {
    Class<?> framework = Class.forName("org.apache.dubbo.rpc.model.FrameworkModel");
    return (DubboBootstrap)
        DubboBootstrap.class
            .getMethod("newInstance", framework)
            .invoke(null, framework.getConstructor().newInstance());
  }
}
